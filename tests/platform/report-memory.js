// Loaded into a gateway under test. After a full collection, what is left is what the process holds on to.
process.on('SIGUSR2', () => {
  // The second frees the buffers that the first found unused.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  console.log(JSON.stringify({ held_bytes: heapUsed + external }));
});
