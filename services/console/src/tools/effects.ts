import type { CallEffect } from '#lib/contracts';

export const EFFECTS: Record<CallEffect, { label: string; meaning: string }> = {
  'read-only': { label: 'Read-only', meaning: 'Calls that change nothing' },
  idempotent: { label: 'Idempotent', meaning: 'Changes that are safe to make twice' },
  unrepeatable: { label: 'Unrepeatable', meaning: 'Changes that must not be made twice, such as a push or a POST' },
};

export const EFFECT_NAMES = Object.keys(EFFECTS) as CallEffect[];
export const EFFECT_OPTIONS = EFFECT_NAMES.map((value) => ({ value, label: EFFECTS[value].label }));
