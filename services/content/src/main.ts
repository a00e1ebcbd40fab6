import { runService } from '#lib/service';
import { definition } from './definition.js';

runService(definition);
