import { createContext } from 'react';

/** The services that this installation runs. */
export const ServicesContext = createContext<readonly string[]>([]);
