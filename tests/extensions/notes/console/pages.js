const { React, apiOf, Loaded, Page, TextField, useAll, useParams } = globalThis.retinueConsole;
const h = React.createElement;
const { notes } = apiOf('channels');

function NotesPage() {
  const query = useAll(notes.list, {});
  return h(
    Page,
    { title: 'Notes, VERSION' },
    h(TextField, { name: 'draft', label: 'Draft' }),
    h(Loaded, { query }, (all) => all.map(({ text }) => h('p', { key: text }, text))),
  );
}

function NotePage() {
  throw new Error(`No note is called ${useParams().name}.`);
}

export const pages = { '/notes': NotesPage, '/notes/:name': NotePage };
