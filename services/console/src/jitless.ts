// Zod would otherwise try `new Function`, which the content security policy refuses. This is where its `config()` keeps
// the setting: calling that would put Zod in the first load.
Object.assign(globalThis, { __zod_globalConfig: { jitless: true } });
