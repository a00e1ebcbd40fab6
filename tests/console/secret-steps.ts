import { credentialSteps } from './credential-steps.js';

/** Steps that the cases of secrets and rotators share. `apiOf` gives the client of whoever is signed in. */
export function secretSteps(visit, apiOf) {
  const { field, confirm } = credentialSteps(visit);
  return {
    field,
    confirm,
    valueOf: async (name) => (await apiOf().secrets.reveal({ name })).value,
    open: (name, tab = '') => visit.go(`/secrets/account/${name}${tab && `?tab=${tab}`}`, name),
  };
}
