import type { Value } from '#lib/authz';
import { CUSTOM_ATTRIBUTE } from '#lib/contracts';

export function subjectAttributes(
  { id, email, kind }: { id: string; email: string; kind: string },
  custom: Record<string, Value>,
): Record<string, Value> {
  return {
    ...Object.fromEntries(Object.entries(custom).map(([name, value]) => [CUSTOM_ATTRIBUTE + name, value])),
    'subject.id': id,
    'subject.email': email,
    'subject.email_domain': email.slice(email.lastIndexOf('@') + 1),
    'subject.kind': kind,
  };
}
