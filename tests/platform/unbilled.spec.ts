import { jest } from '@jest/globals';
import { auditCases } from '../cli/audit.cases.js';
import { secretCommands } from '../cli/secret-commands.js';
import { coreModeCases } from './core-mode.cases.js';
import { liveCases } from './live.cases.js';
import { oauthCases } from './oauth.cases.js';
import { LIMIT_MS, useStack } from './setup.js';

jest.setTimeout(LIMIT_MS);

// A reader that a test pauses must not be cut off, however slow the machine is.
const stack = useStack({ env: { RETINUE_BILLING: 'off', RETINUE_STREAM_STALL_LIMIT: '10m' }, rehearsal: true });

describe('OAuth', () => oauthCases(stack));
describe('core mode', () => coreModeCases(stack));
describe('retinue audit', () => auditCases(stack));
describe('retinue login, secrets and keys', () => secretCommands(() => stack));
// Last, since it kills a gateway.
describe('live events', () => liveCases(stack));
