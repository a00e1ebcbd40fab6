import { runService } from '#lib/service';
import { definition } from './definition.js';
import { dropStartGarbage } from './start-garbage.js';

runService(definition);
dropStartGarbage();
