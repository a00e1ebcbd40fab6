import { createClient } from '#lib/client';
import { eventually } from '#lib/testing';

/** Steps that the cases of tokens, keys, clients and acting share. `visit` is filled in before they are taken. */
export function credentialSteps(visit) {
  const press = (name) => visit.dialog().getByRole('button', { name, exact: true }).click();
  const bearing = (token) => createClient({ baseUrl: visit.stack.url, token });
  const shown = (label) => visit.dialog().getByRole('group', { name: label, exact: true }).locator('code').innerText();
  return {
    press,
    bearing,
    shown,
    field: (label) => visit.page.getByLabel(label, { exact: true }),
    tick: (cell) => visit.page.getByRole('checkbox', { name: cell, exact: true }).click(),
    /** Reads a credential from the dialog that shows it, closes that, and sees that the page has kept no copy. */
    async take(label) {
      const value = await shown(label);
      await press('Done');
      await visit.dialog().waitFor({ state: 'detached' });
      const left = await visit.page.evaluate(() =>
        JSON.stringify([document.body.innerHTML, location.href, localStorage, sessionStorage]),
      );
      expect(left).not.toContain(value);
      return value;
    },
    /** Presses the dialog's button, and waits until its work is done. */
    async confirm(name) {
      await press(name);
      await visit.dialog().waitFor({ state: 'detached' });
    },
    expectDead: (token) => eventually(() => expect(bearing(token).auth.me()).rejects.toMatchObject({ status: 401 })),
  };
}
