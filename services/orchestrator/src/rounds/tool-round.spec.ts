import { MANIFESTS } from '../../test/extensions/desk.js';
import { extensionMemoryCases } from '../../test/extensions/memory.cases.js';
import { extensionToolCases } from '../../test/extensions/tools.cases.js';
import { Rig } from '../../test/rig.js';
import { effectCases } from '../../test/tools/effects.cases.js';
import { matrixCases } from '../../test/tools/matrix.cases.js';
import { platformCases } from '../../test/tools/platform.cases.js';

const rig = Rig.forFile({}, MANIFESTS);

describe('the matrix', () => matrixCases(rig));
describe('side effects', () => effectCases(rig));
describe('platform tools', () => platformCases(rig));
describe("an extension's tools", () => extensionToolCases(rig));
describe("an extension's texts in memory", () => extensionMemoryCases(rig));
