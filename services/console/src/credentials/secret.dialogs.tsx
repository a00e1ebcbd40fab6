import { Copyable, ShownOnce } from '../ui/copy.js';

interface Shown {
  name: string;
  onClose(): void;
}

export function TokenShown({ name, token, onClose }: Shown & { token: string }) {
  return (
    <ShownOnce title={`${name} is ready`} values={{ Token: token }} onClose={onClose}>
      <p className="mb-1.5 text-sm text-muted">Send it as a bearer token:</p>
      <Copyable
        label="Example request"
        value={`curl ${location.origin}/api/v1/auth/me \\\n  -H "Authorization: Bearer $TOKEN"`}
      />
    </ShownOnce>
  );
}

export function EnrolmentShown({ name, enrolment_secret, onClose }: Shown & { enrolment_secret: string }) {
  const example = `createClient(asService({\n  baseUrl: '${location.origin}',\n  name: '${name}',\n  enrolmentSecret,\n}))`;
  return (
    <ShownOnce title={`${name} is ready`} values={{ 'Enrolment secret': enrolment_secret }} onClose={onClose}>
      <p className="mb-1.5 text-sm text-muted">
        Each replica trades it for a key of its own, which lasts a day. <code>retinue/client</code> does so by itself:
      </p>
      <Copyable label="Example code" value={example} />
    </ShownOnce>
  );
}
