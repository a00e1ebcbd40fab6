import { useMutation } from '@tanstack/react-query';
import { client } from '../api/client.js';
import { Field, Form } from '../ui/form.js';
import { LinkFrame, NewPasswordField, Submit, useLinkToken } from './link.frame.js';

const TITLE = 'Reset your password';

/** With a link's token it sets the password. Without one it asks for a link. */
export default function ResetPasswordPage() {
  const token = useLinkToken();
  return token ? <Choose key={token} token={token} /> : <Ask />;
}

function Choose({ token }: { token: string }) {
  const reset = useMutation({ mutationFn: (password: string) => client.recovery.resetPassword({ token, password }) });
  if (reset.isSuccess) return <LinkFrame title={TITLE} lead="Your password is changed. Sign in with the new one." />;
  return (
    <LinkFrame title={TITLE} lead="This signs you out on every device.">
      <Form
        mutation={reset}
        onSubmit={(value) => reset.mutate(value('password'))}
        buttons={<Submit busy={reset.isPending}>Set password</Submit>}
      >
        <NewPasswordField />
      </Form>
    </LinkFrame>
  );
}

function Ask() {
  const ask = useMutation({ mutationFn: (email: string) => client.recovery.requestReset({ email }) });
  if (ask.data) {
    const lead = ask.data.sends_mail
      ? 'If that address has a user, a link is on its way to it.'
      : 'This installation sends no mail. Ask an administrator for a link.';
    return <LinkFrame title={TITLE} lead={lead} />;
  }
  return (
    <LinkFrame title={TITLE}>
      <Form
        mutation={ask}
        onSubmit={(value) => ask.mutate(value('email'))}
        buttons={<Submit busy={ask.isPending}>Send a link</Submit>}
      >
        <Field name="email" label="Email">
          {(control) => <input {...control} type="email" required autoComplete="username" />}
        </Field>
      </Form>
    </LinkFrame>
  );
}
