import { Ban } from 'lucide-react';
import {
  call,
  Card,
  EditCard,
  Facts,
  FieldRow,
  type ItemOf,
  Loaded,
  Notice,
  Page,
  TextArea,
  TextField,
  useCan,
  useRead,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { OutsideLink } from '../writing/outside.link.js';

type Site = ItemOf<typeof contentApi.sites.get>;

function Settings({ site }: { site: Site }) {
  return (
    <EditCard
      thing={site}
      fieldsIn={(value) => ({
        name: value('name'),
        slug: value('slug'),
        description: value('description'),
        language: value('language'),
      })}
      save={(changed) => call(contentApi.sites.update, changed)}
      changes={[contentApi.sites.get, contentApi.articles.list, contentApi.pages.list]}
    >
      {({ name, slug, description, language }) => (
        <>
          <TextField name="name" label="Name" maxLength={100} defaultValue={name} />
          <TextArea
            name="description"
            label="Description"
            optional
            rows={2}
            maxLength={500}
            defaultValue={description}
          />
          <FieldRow>
            <TextField
              name="slug"
              label="Slug"
              mono
              defaultValue={slug}
              hint="Changing it breaks links to every page."
            />
            <TextField
              name="language"
              label="Language"
              mono
              defaultValue={language}
              hint="A tag, such as en or pt-BR."
            />
          </FieldRow>
        </>
      )}
    </EditCard>
  );
}

export default function SitePage() {
  const can = useCan();
  const site = useRead(contentApi.sites.get, {});
  const visit = site.data && !site.data.closed_reason && <OutsideLink href={site.data.url}>Open the site</OutsideLink>;
  return (
    <Page
      title="Public site"
      description="Where anyone can read your public articles and published pages."
      actions={visit}
    >
      <Loaded query={site}>
        {(data) => (
          <>
            {data.closed_reason && (
              <Notice tone="warn" icon={Ban} title="The public cannot read it.">
                {data.closed_reason}
              </Notice>
            )}
            {can(contentApi.sites.update) ? (
              <Settings site={data} />
            ) : (
              <Card>
                <Facts
                  facts={[
                    ['Name', data.name],
                    ['Description', data.description || null],
                    ['Slug', data.slug],
                    ['Language', data.language],
                  ]}
                />
              </Card>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}
