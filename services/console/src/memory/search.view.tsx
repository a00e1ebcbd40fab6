import { api, MEMORY_LIMITS } from '#lib/contracts';
import { Info, Search, SearchX } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Empty } from '../ui/states.js';
import { Entry } from './entry.js';

const GIVEN_TO_AGENTS = 3;

/** A search may cost credits, so it is made on request, and is neither in the address nor made again by itself. */
export function SearchView({ id }: { id: string }) {
  const search = useAct(api.memory.search, { inForm: true });
  const found = search.data;
  return (
    <>
      <Form
        inline
        mutation={search}
        onSubmit={(value) => search.mutate({ id, query: value('query'), limit: MEMORY_LIMITS.searchResults })}
        buttons={
          <Button type="submit" icon={Search} busy={search.isPending} className="sm:h-9">
            Search
          </Button>
        }
      >
        <TextField
          name="query"
          label="What to look for"
          labelHidden
          type="search"
          placeholder="Ask as an agent would"
          hint="With an embedding model, a search may cost credits."
        />
      </Form>
      {found?.notice && (
        <Notice tone="info" icon={Info} title="Searched by words only.">
          {found.notice}
        </Notice>
      )}
      {found?.results.length === 0 && (
        <Empty icon={SearchX} title="Nothing fits">
          An agent with this task would be given nothing from memory.
        </Empty>
      )}
      {found && found.results.length > 0 && (
        <Card
          title={count(found.results.length, 'result')}
          aside={found.mode === 'hybrid' && 'By meaning and by words'}
          flush
        >
          <ol className="divide-y">
            {found.results.map((entry, rank) => (
              <li key={entry.id} className="px-4 py-1.5">
                <Entry entry={entry}>
                  {entry.similarity !== null && <span>Similarity {entry.similarity.toFixed(2)}</span>}
                  {rank < GIVEN_TO_AGENTS && <Badge tone="accent">An agent gets this</Badge>}
                </Entry>
              </li>
            ))}
          </ol>
        </Card>
      )}
    </>
  );
}
