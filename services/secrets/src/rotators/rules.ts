import { hostsCover, invalid, type RotationStep, type RotatorConfig } from '#lib/contracts';
import { bitsOf } from './methods/generated.js';
import type { LiveRotator, RotatedSecret, Rotation, Rotator, Turn } from './rotator.js';

export const MAX_ATTEMPTS = 5;
const DEFAULT_GRACE_SECONDS = 900;
const FIRST_RETRY_SECONDS = 30;
const LONGEST_RETRY_SECONDS = 3600;
const UNGUESSABLE_BITS = 128;

type Kind = RotatorConfig['kind'];

const STEPS: Record<Kind, RotationStep[]> = {
  generated: ['stage', 'promote'],
  postgres: ['check', 'stage', 'apply', 'test', 'promote'],
  webhook: ['stage', 'test', 'promote', 'finish'],
};

/** Without `step`, the first. */
export const stepAfter = (kind: Kind, step?: RotationStep): RotationStep | null =>
  STEPS[kind][step ? STEPS[kind].indexOf(step) + 1 : 0] ?? null;

/** The role may have been changed by hand since, so a failed login is tried again only after its password is set again. */
export const stepToRetry = (kind: Kind, step: RotationStep): RotationStep =>
  kind === 'postgres' && step === 'test' ? 'apply' : step;

export const secondsAfter = (time: Date, seconds: number): Date => new Date(time.getTime() + seconds * 1000);

export const retrySeconds = (failures: number): number =>
  Math.min(FIRST_RETRY_SECONDS * 2 ** (failures - 1), LONGEST_RETRY_SECONDS);

export const defaultGrace = (intervalSeconds: number): number =>
  Math.min(DEFAULT_GRACE_SECONDS, Math.floor(intervalSeconds / 2));

type Times = Pick<Rotator, 'interval_seconds' | 'grace_seconds'>;

/** A new interval counts from the last rotation, and puts off no retry. Throws VALIDATION_ERROR. */
export function timesOf(rotator: Rotator, { interval_seconds, grace_seconds }: Times) {
  if (grace_seconds > interval_seconds) throw invalid('grace_seconds', 'must not be longer than the interval');
  const stays = interval_seconds === rotator.interval_seconds || rotator.failures > 0;
  const since = rotator.last_rotated_at ?? rotator.created_at;
  const next_rotation_at = stays ? rotator.next_rotation_at : secondsAfter(since, interval_seconds);
  return { interval_seconds, grace_seconds, next_rotation_at };
}

/** Until when the credential before the one in force must go on working, if that is still to come. */
export function graceEnd({ config, switched_at, grace_seconds, now }: Rotator): Date | undefined {
  const end = switched_at && secondsAfter(switched_at, grace_seconds);
  return config.kind !== 'generated' && end && end > now ? end : undefined;
}

/** Why a rotation starts now, if one does. After any downtime it is one rotation. */
export function triggerOf(rotator: LiveRotator): Rotation['trigger'] | undefined {
  const { secret, config, paused, now } = rotator;
  if (secret.deleted || paused) return undefined;
  if (rotator.next_rotation_at <= now) return 'schedule';
  return config.kind === 'postgres' && secret.version !== rotator.seen_version ? 'change' : undefined;
}

/** What someone else did to the secret, if anything, since the rotation began or made its version. */
export function interference({ rotator: { secret }, rotation }: Turn): string | undefined {
  if (secret.deleted) return 'The secret was deleted.';
  if (secret.version === (rotation.version ?? rotation.base_version)) return undefined;
  return `Someone else wrote version ${secret.version}.`;
}

/** Whether whoever sets this could learn a value: at their own server, by guessing, or through an agent's tools. */
export const exposesValues = (
  config: RotatorConfig,
  secret: Pick<RotatedSecret, 'allowed_hosts' | 'allow_in_shell'>,
): boolean =>
  config.kind !== 'generated' ||
  bitsOf(config) < UNGUESSABLE_BITS ||
  secret.allowed_hosts.length > 0 ||
  secret.allow_in_shell;

/** Any writer may store a value of their own with hosts of their own. The next rotated value must not follow it there. */
export const isWidened = ({ secret, approved_hosts, approved_shell }: LiveRotator): boolean =>
  (secret.allow_in_shell && !approved_shell) || !hostsCover(approved_hosts, secret.allowed_hosts);

export const approvalOf = ({ allowed_hosts, allow_in_shell, version }: RotatedSecret) => ({
  seen_version: version,
  approved_version: version,
  approved_hosts: allowed_hosts,
  approved_shell: allow_in_shell,
});

export const viewOf = <Row extends Rotator>(rotator: Row, latest: Rotation | undefined) => ({
  ...rotator,
  last_rotation: latest ?? null,
  next_rotation_at: rotator.paused ? null : rotator.next_rotation_at,
});
