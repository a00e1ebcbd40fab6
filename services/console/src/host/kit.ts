// `retinue/console`: what an extension's pages may use. Taking a name away, or changing what it does, needs a new
// CONSOLE_HOST_VERSION.
export { api, type ConsoleSection } from '#lib/contracts';
export { type ActOptions, useWork, useAct } from '../api/actions.js';
export { call, keyOf } from '../api/operations.js';
export { type Can, useCan, useUser } from '../api/permissions.js';
export { refresh, refreshGroups } from '../api/queries.js';
export { type ItemOf, useRead, useList, readEvery, useAll } from '../api/reads.js';
export { Avatar } from '../ui/avatar.js';
export { TONES, type Tone, Badge } from '../ui/badge.js';
export { type BulkAction, type Bulk } from '../ui/bulk.js';
export { Button, LinkButton } from '../ui/button.js';
export { Card } from '../ui/card.js';
export { changedFrom } from '../ui/changed.js';
export { Choices, Choice } from '../ui/choice.js';
export { Copyable, ShownOnce } from '../ui/copy.js';
export { DetailPage } from '../ui/detail.page.js';
export { Dialog, Done } from '../ui/dialog.js';
export { EditCard } from '../ui/edit.card.js';
export { Facts, None, Stats, Stat, Meter, Code } from '../ui/facts.js';
export {
  type Option,
  TextField,
  TextArea,
  SelectField,
  Options,
  Checkbox,
  FieldGroup,
  FieldRow,
} from '../ui/fields.js';
export { TYPING_MS, useParam, Filters, SearchFilter, SelectFilter } from '../ui/filters.js';
export { Fold } from '../ui/fold.js';
export { FormDialog } from '../ui/form.dialog.js';
export { type Values, type FormProps, Form, useFieldError, type FieldProps, Field } from '../ui/form.js';
export { number, count, capitalized, words, optionsOf, bytes, duration } from '../ui/format.js';
export { idIn } from '../ui/ids.js';
export { withoutLabel, Labels, RehearsalNotice } from '../ui/labels.js';
export { ListTable, RowTitle } from '../ui/list.table.js';
export { type MenuItem, Menu } from '../ui/menu.js';
export { Notice, Failure, ErrorNotice } from '../ui/notice.js';
export { useTitle, Page } from '../ui/page.js';
export { type Pair, useRows, Pairs, pairsIn, recordIn } from '../ui/pairs.js';
export { saveFile } from '../ui/save-file.js';
export { Empty, Loading, Loaded, More } from '../ui/states.js';
export { Steps } from '../ui/steps.js';
export { Switch } from '../ui/switch.js';
export { type Column, type TableProps, Table } from '../ui/table.js';
export { Tabs } from '../ui/tabs.js';
export { type Tickable, Ticks, TickList } from '../ui/tick.list.js';
export { Time } from '../ui/time.js';
export { toast, toastFailure } from '../ui/toast.js';
export { useDialog, type DialogSlot } from '../ui/use-dialog.js';
export { useLeave } from '../ui/use-leave.js';
export { numberIn, listIn, momentIn, localMoment, fieldError, readable, linesIn } from '../ui/values.js';
export { type Directory, shortId, useDirectory } from '../users/directory.js';
export { apiOf, Markdown, type PageRoute } from './parts.js';
