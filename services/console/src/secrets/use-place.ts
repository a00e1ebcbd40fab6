import { useParam } from '../ui/filters.js';

/** The workforce and the folder that the address names. */
export function usePlace() {
  const [workforce] = useParam('workforce');
  const [folder] = useParam('folder');
  return { workforce, folder };
}
