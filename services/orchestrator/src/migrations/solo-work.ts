import { migration } from '#lib/database';

export const soloWork = migration(
  'SoloWork',
  '2026-12-20T13:45Z',
  `ALTER TABLE executions ADD agent_id uuid;

   -- An agent that works alone has its uses under its own id, so they go with a row of either table.
   ALTER TABLE secret_uses DROP CONSTRAINT secret_uses_workforce_id_fkey;
   CREATE FUNCTION forget_secret_uses() RETURNS trigger LANGUAGE plpgsql AS
     $$ BEGIN DELETE FROM secret_uses WHERE workforce_id = OLD.id; RETURN NULL; END $$;
   CREATE TRIGGER forget_secret_uses AFTER DELETE ON workforces FOR EACH ROW EXECUTE FUNCTION forget_secret_uses();
   CREATE TRIGGER forget_secret_uses AFTER DELETE ON agents FOR EACH ROW EXECUTE FUNCTION forget_secret_uses()`,
);
