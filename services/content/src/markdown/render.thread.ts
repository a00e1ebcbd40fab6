import { parentPort } from 'node:worker_threads';
import { render } from './render.js';

parentPort?.on('message', (source: string) => parentPort?.postMessage(render(source)));
parentPort?.postMessage('ready');
