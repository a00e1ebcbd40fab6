import { ApiError } from '#lib/client';
import { CODE_REQUIRED, type SignIn } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { session } from '../api/client.js';
import { Button } from '../ui/button.js';
import { Field, Form } from '../ui/form.js';

export const asksForCode = (error: Error): boolean =>
  error instanceof ApiError && (error.details as { refusal?: string } | undefined)?.refusal === CODE_REQUIRED;

/** The second step of signing in, for a user whose password was right or whose identity provider vouched for them. */
export function CodeForm({ signIn, onBack }: { signIn(code: string): Promise<SignIn>; onBack(): void }) {
  const enter = useMutation({
    mutationFn: signIn,
    onSuccess: (begun) => session.begin(begun),
  });
  return (
    <Form
      mutation={enter}
      onSubmit={(value) => enter.mutate(value('code'))}
      buttons={
        <>
          <Button type="submit" variant="primary" busy={enter.isPending} className="mt-1 min-h-9 w-full">
            Verify
          </Button>
          <Button variant="quiet" onClick={onBack} className="w-full">
            Sign in as someone else
          </Button>
        </>
      }
    >
      <Field name="code" label="Code" hint="The 6 digits from your authenticator app, or one of your backup codes.">
        {(control) => (
          <input
            {...control}
            required
            autoFocus
            autoComplete="one-time-code"
            autoCapitalize="none"
            spellCheck={false}
          />
        )}
      </Field>
    </Form>
  );
}
