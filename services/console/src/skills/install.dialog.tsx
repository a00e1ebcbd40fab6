import { MAX_BODY_BYTES, MAX_SKILL_FILES, SKILL_NAME, SKILL_NAME_RULE } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { call } from '../api/operations.js';
import { SelectField, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { bytes } from '../ui/format.js';
import { fieldError } from '../ui/values.js';
import { type Holder, HOLDERS } from './holders.js';
import { MAIN_FILE, placed, type SkillFile, uploaded, written } from './skill-files.js';

/** What fits in a request as Base64, with room for the paths. */
const MOST_BYTES = Math.floor(MAX_BODY_BYTES * 0.7);
const WAYS = [
  { value: 'write', label: 'Write it here' },
  { value: 'file', label: `Upload a ${MAIN_FILE}` },
  { value: 'folder', label: 'Upload a folder' },
];

async function filesIn(value: Values, way: string): Promise<SkillFile[]> {
  if (way === 'write') {
    if (!SKILL_NAME.test(value('name').trim())) throw fieldError('name', SKILL_NAME_RULE);
    return [written(value('name').trim(), value('description').trim(), value('instructions'))];
  }
  const chosen = value.data.getAll('files') as File[];
  const files = way === 'file' ? chosen.map((file) => ({ file, path: MAIN_FILE })) : placed(chosen);
  if (!files.some(({ path }) => path === MAIN_FILE)) throw fieldError('files', `must have a ${MAIN_FILE} at the top`);
  if (files.length > MAX_SKILL_FILES || files.reduce((sum, { file }) => sum + file.size, 0) > MOST_BYTES)
    throw fieldError('files', `must be at most ${MAX_SKILL_FILES} files and ${bytes(MOST_BYTES)}`);
  return Promise.all(files.map(({ path, file }) => uploaded(path, file)));
}

interface InstallDialogProps extends Holder {
  /** The skill that is being rewritten. */
  skill?: { name: string; description: string; instructions: string };
  onClose(): void;
}

export function InstallDialog({ of, id, skill, onClose }: InstallDialogProps) {
  const [way, setWay] = useState('write');
  const { install } = HOLDERS[of];
  const saving = useWork(async (value: Values) => call(install, { id, files: await filesIn(value, way) }), {
    also: [install],
    inForm: true,
    done: ({ name }) => `Installed ${name}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={skill ? `Edit ${skill.name}` : 'Add a skill'}
      description={skill ? 'Any other front matter of its file is dropped.' : 'It replaces a skill of the same name.'}
      submit={skill ? 'Save' : 'Install'}
      mutation={saving}
      onSubmit={saving.mutate}
      onClose={onClose}
    >
      {!skill && (
        <SelectField
          name="way"
          label="How"
          options={WAYS}
          value={way}
          onChange={({ target }) => setWay(target.value)}
        />
      )}
      {way === 'write' ? (
        <>
          <TextField
            name="name"
            label="Name"
            mono
            placeholder="house-style"
            maxLength={64}
            defaultValue={skill?.name}
            readOnly={Boolean(skill)}
          />
          <TextArea
            name="description"
            label="Description"
            rows={2}
            maxLength={1024}
            hint="An agent decides by this whether to read it."
            defaultValue={skill?.description}
          />
          <TextArea
            name="instructions"
            label="Instructions"
            rows={8}
            hint="In Markdown."
            defaultValue={skill?.instructions}
          />
        </>
      ) : (
        <TextField
          key={way}
          name="files"
          type="file"
          label={way === 'file' ? 'File' : 'Folder'}
          hint={`In the Agent Skills format, of at most ${bytes(MOST_BYTES)}.`}
          {...(way === 'file' ? { accept: '.md' } : { webkitdirectory: '' })}
        />
      )}
    </FormDialog>
  );
}
