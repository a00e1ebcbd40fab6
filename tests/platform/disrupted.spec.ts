import { credentialCases } from './credentials.cases.js';
import { keyRotationCases } from './key-rotation.cases.js';
import { outageCases } from './outages.cases.js';
import { useStack } from './setup.js';

const env = { RETINUE_KEY_PUBLISH_PERIOD: '100ms', RETINUE_LOGIN_TRIES_PER_MINUTE: '100000' };
const stack = useStack({ env, rehearsal: true });

describe('outages', () => outageCases(stack));
describe('credentials', () => credentialCases(stack));
// Last, since it adds a replica of identity and revokes keys.
describe('keys', () => keyRotationCases(stack));
