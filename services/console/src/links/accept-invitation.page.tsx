import { useMutation, useQuery } from '@tanstack/react-query';
import { Navigate } from 'react-router';
import { client, session } from '../api/client.js';
import { Field, Form } from '../ui/form.js';
import { ErrorNotice } from '../ui/notice.js';
import { CUT_SHORT, LinkFrame, NewPasswordField, Submit, useLinkToken } from './link.frame.js';

const TITLE = 'Accept your invitation';

export default function AcceptInvitationPage() {
  const token = useLinkToken();
  const accept = useMutation({
    mutationFn: (person: { name: string; password: string }) => client.invitations.accept({ token, ...person }),
    onSuccess: (signIn) => session.begin(signIn),
  });
  const { data: invitation, error } = useQuery({
    queryKey: ['invitation', token],
    queryFn: () => client.invitations.preview({ token }),
    // Signing in empties the cache, and by then the link is used up.
    enabled: token !== '' && accept.isIdle,
  });

  if (accept.isSuccess) return <Navigate to="/" replace />;
  if (!token) return <LinkFrame title={TITLE} lead={CUT_SHORT} />;
  if (!invitation)
    return (
      <LinkFrame title={TITLE}>
        <ErrorNotice error={error} />
      </LinkFrame>
    );
  return (
    <LinkFrame title={TITLE} lead={`You are invited to “${invitation.account_name}”, as ${invitation.email}.`}>
      <Form
        mutation={accept}
        onSubmit={(value) => accept.mutate({ name: value('name'), password: value('password') })}
        buttons={<Submit busy={accept.isPending}>Accept</Submit>}
      >
        <input hidden readOnly autoComplete="username" value={invitation.email} />
        <Field name="name" label="Name">
          {(control) => <input {...control} required autoComplete="name" defaultValue={invitation.name ?? ''} />}
        </Field>
        <NewPasswordField />
      </Form>
    </LinkFrame>
  );
}
