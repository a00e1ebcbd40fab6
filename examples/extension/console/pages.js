// The console lends its React and its parts, so this needs no build. See docs/extension-pages.md.
const { React, apiOf, useAct, useCan, useDialog, useList } = globalThis.retinueConsole;
const { Badge, Button, FormDialog, ListTable, Page, RowTitle, TextField, Time } = globalThis.retinueConsole;
const h = React.createElement;
const { tickets } = apiOf('tickets');

function OpenDialog({ onClose }) {
  const open = useAct(tickets.open, { inForm: true, done: 'The ticket is open.', onSuccess: onClose });
  const onSubmit = (value) => open.mutate({ title: value('title') });
  return h(
    FormDialog,
    { title: 'New ticket', submit: 'Open', mutation: open, onSubmit, onClose },
    h(TextField, { name: 'title', label: 'Title', required: true }),
  );
}

const about = ({ agent, closed_by }) =>
  [agent && `Opened by the agent ${agent}.`, closed_by && `Closed by ${closed_by}.`].filter(Boolean).join(' ');

function TicketsPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const close = useAct(tickets.close, { done: 'The ticket is closed.' });
  const onClick = () => dialog.open(h(OpenDialog, { onClose: dialog.close }));
  return h(
    Page,
    { title: 'Tickets', actions: can(tickets.open) && h(Button, { variant: 'primary', onClick }, 'New ticket') },
    h(ListTable, {
      label: 'Tickets',
      query: useList(tickets.list, {}),
      keyOf: ({ id }) => id,
      nameOf: ({ title }) => title,
      columns: [
        { heading: 'Ticket', cell: (ticket) => h(RowTitle, { name: ticket.title }, about(ticket)) },
        { heading: 'Status', cell: ({ status }) => h(Badge, null, status === 'open' ? 'Open' : 'Closed') },
        { heading: 'Opened', numeric: true, minor: true, cell: ({ created_at }) => h(Time, { at: created_at }) },
      ],
      menu: ({ id, status }) => [
        status === 'open' && can(tickets.close) && { label: 'Close', onSelect: () => close.mutate({ id }) },
      ],
      empty: h('p', null, 'No tickets yet. People open them here, and agents with a tool.'),
    }),
    dialog.shown,
  );
}

export const pages = { '/tickets': TicketsPage };
