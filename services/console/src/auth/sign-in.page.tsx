import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { Link, Navigate, useLocation } from 'react-router';
import { client, session } from '../api/client.js';
import { SsoButtons } from '../sso/sso.buttons.js';
import { Button } from '../ui/button.js';
import { Field, Form } from '../ui/form.js';
import { Logo } from '../ui/logo.js';
import { ErrorNotice } from '../ui/notice.js';
import { useTitle } from '../ui/page.js';
import { asksForCode, CodeForm } from './code.form.js';
import { useOptions, useSessionUser } from './signed-in.js';

interface Credentials {
  email: string;
  password: string;
}

export const RegisterPage = () => <SignInPage registering />;

export default function SignInPage({ registering }: { registering?: boolean }) {
  const title = registering ? 'Create an account' : 'Sign in';
  useTitle(title);
  const user = useSessionUser();
  const state = useLocation().state as { from?: string } | null;
  const options = useOptions();
  const [awaitingCode, setAwaitingCode] = useState<Credentials>();
  const enter = useMutation({
    mutationFn: ({ name, ...credentials }: Credentials & { name: string }) =>
      registering ? client.auth.register({ name, ...credentials }) : client.auth.login(credentials),
    onSuccess: (signIn) => session.begin(signIn),
    onError: (error, { email, password }) => asksForCode(error) && setAwaitingCode({ email, password }),
  });
  const startOver = (): void => {
    enter.reset();
    setAwaitingCode(undefined);
  };

  if (user) return <Navigate to={state?.from ?? '/'} replace />;
  if (registering && options.data?.registration === 'invite') return <Navigate to="/sign-in" state={state} replace />;
  return (
    <main className="mx-auto flex min-h-dvh max-w-104 flex-col justify-center gap-6 px-4 pt-8 pb-24">
      <div className="self-center">
        <Logo />
      </div>
      <div className="rounded-2xl border bg-surface p-6 shadow-sm sm:p-8">
        <h1 className="text-xl font-semibold tracking-tight">{title}</h1>
        <p className="mt-1 mb-6 text-muted">Put teams of agents to work, and see all that they do and spend.</p>
        {awaitingCode ? (
          <CodeForm signIn={(code) => client.auth.login({ ...awaitingCode, code })} onBack={startOver} />
        ) : (
          <Form
            mutation={enter}
            onSubmit={(value) =>
              enter.mutate({ name: value('name'), email: value('email'), password: value('password') })
            }
            buttons={
              <Button type="submit" variant="primary" busy={enter.isPending} className="mt-1 min-h-9 w-full">
                {registering ? 'Create account' : 'Sign in'}
              </Button>
            }
          >
            {registering && (
              <Field name="name" label="Name">
                {(control) => <input {...control} required autoFocus autoComplete="name" />}
              </Field>
            )}
            <Field name="email" label="Email">
              {(control) => (
                <input {...control} type="email" required autoFocus={!registering} autoComplete="username" />
              )}
            </Field>
            <Field
              name="password"
              label="Password"
              hint={registering && `${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`}
            >
              {(control) => (
                <input
                  {...control}
                  type="password"
                  required
                  minLength={registering ? MIN_PASSWORD_LENGTH : undefined}
                  autoComplete={registering ? 'new-password' : 'current-password'}
                />
              )}
            </Field>
          </Form>
        )}
        {!registering && !awaitingCode && (
          <p className="mt-4 text-center text-sm">
            <Link to="/reset-password" className="link">
              Forgot your password?
            </Link>
          </p>
        )}
        {!registering && !awaitingCode && <SsoButtons from={state?.from} />}
      </div>
      {!enter.error && <ErrorNotice error={options.error} retry={options.refetch} />}
      <p className="min-h-5 text-center text-sm text-muted">
        {options.data?.registration === 'invite' && 'New here? Ask an administrator for access.'}
        {options.data?.registration === 'open' && (
          <>
            {registering ? 'Already have an account? ' : 'New here? '}
            <Link to={registering ? '/sign-in' : '/register'} state={state} className="link">
              {registering ? 'Sign in' : 'Create an account'}
            </Link>
          </>
        )}
      </p>
    </main>
  );
}
