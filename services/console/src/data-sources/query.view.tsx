import { api, type SourceMethod } from '#lib/contracts';
import { CircleAlert, Download, Send } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Code } from '../ui/facts.js';
import { SelectField, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Pairs, pairsIn } from '../ui/pairs.js';
import { saveFile } from '../ui/save-file.js';
import { OutcomeBadge } from './badges.js';
import { METHODS } from './endpoints.fields.js';
import { filled, paramsOf, placeholdersOf, type Source } from './source.js';

const SHOWN_CHARACTERS = 50_000;
const ANY_PATH = 'any';

/** JSON is indented, unless reading it would round a long number. */
function readable(body: string): string {
  try {
    return /\d{16}/.test(body) ? body : JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return body;
  }
}

export function QueryView({ source }: { source: Source }) {
  const [choice, setChoice] = useState('0');
  const [typedMethod, setMethod] = useState<SourceMethod>('GET');
  const endpoint = source.endpoints[Number(choice)];
  const method = endpoint?.method ?? typedMethod;
  const placeholders = placeholdersOf(endpoint?.path ?? '');
  const described = Object.keys(endpoint?.params ?? {}).filter((name) => !placeholders.includes(name));

  async function send(value: Values) {
    const known = described.map((name): [string, string] => [name, value(`known:${name}`)]).filter(([, text]) => text);
    return client.dataSources.query({
      id: source.id,
      method,
      path: endpoint ? filled(endpoint.path, (name) => value(`known:${name}`)) : value('path'),
      params: paramsOf([...known, ...pairsIn(value, 'params')]),
      body: value('body').trim() || undefined,
    });
  }
  const query = useWork(send, { inForm: true, also: [api.dataSources.query] });
  const answer = query.data;
  const text = answer ? readable(answer.body) : '';
  const options = source.endpoints.map((each, at) => ({ value: String(at), label: `${each.method} ${each.path}` }));
  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <Card title="Request" aside="It is really sent, and counts against the quotas.">
        <Form
          mutation={query}
          onSubmit={query.mutate}
          buttons={
            <Button type="submit" variant="primary" icon={Send} busy={query.isPending}>
              Send
            </Button>
          }
        >
          {options.length > 0 && (
            <SelectField
              name="endpoint"
              label="Endpoint"
              hint={endpoint?.description}
              options={source.endpoints_only ? options : [...options, { value: ANY_PATH, label: 'Another path' }]}
              onChange={({ target }) => setChoice(target.value)}
            />
          )}
          {!endpoint && (
            <div className="grid grid-cols-[6.5rem_1fr] gap-2">
              <SelectField
                name="method"
                label="Method"
                options={METHODS}
                value={method}
                onChange={({ target }) => setMethod(target.value as SourceMethod)}
              />
              <TextField name="path" label="Path" mono defaultValue="/" />
            </div>
          )}
          {[...placeholders, ...described].map((name) => (
            <TextField
              key={name}
              name={`known:${name}`}
              label={name}
              mono
              optional={!placeholders.includes(name)}
              hint={endpoint?.params[name]}
            />
          ))}
          <Pairs name="params" label={described.length > 0 ? 'Other parameters' : 'Parameters'} noun="parameter" />
          {method !== 'GET' && <TextArea name="body" label="Body" optional mono rows={5} hint="JSON." />}
        </Form>
      </Card>
      <Card
        title="Answer"
        aside={
          <span role="status" className="flex items-center gap-2">
            {answer && (
              <>
                <OutcomeBadge {...answer} /> {number(answer.latency_ms)} ms
              </>
            )}
          </span>
        }
      >
        {!answer && (
          <p className="text-sm text-muted">
            The answer shows here as an agent would get it, with the credential masked.
          </p>
        )}
        {answer?.error && (
          <Notice tone="bad" icon={CircleAlert}>
            {answer.error}{' '}
            {answer.alternatives.length > 0 && `These could answer in its place: ${answer.alternatives.join(', ')}.`}
          </Notice>
        )}
        {answer?.body && (
          <>
            <div
              role="group"
              aria-label="Body of the answer"
              tabIndex={0}
              className="max-h-[60dvh] overflow-y-auto rounded-lg"
            >
              <Code value={text.slice(0, SHOWN_CHARACTERS)} />
            </div>
            <div className="flex items-center justify-between gap-2 text-sm text-muted">
              {text.length > SHOWN_CHARACTERS ? 'Only its start is shown.' : answer.content_type}
              <Button
                icon={Download}
                className="ml-auto"
                onClick={() => saveFile({ filename: `${source.slug}.txt`, content: answer.body })}
              >
                Download
              </Button>
            </div>
          </>
        )}
      </Card>
    </div>
  );
}
