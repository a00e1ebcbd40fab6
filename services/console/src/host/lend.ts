import { CONSOLE_HOST_VERSION } from '#lib/contracts';
import * as React from 'react';
import * as jsx from 'react/jsx-runtime';
import * as kit from './kit.js';
import * as libraries from './libraries.js';

// A global, and not a module at a fixed address: after an upgrade, that would give an open tab a second React.
Object.assign(globalThis, {
  retinueConsole: Object.freeze({ version: CONSOLE_HOST_VERSION, React, jsx, ...libraries, ...kit }),
});
