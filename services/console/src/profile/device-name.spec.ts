import { deviceOf } from './device-name.js';

it.each([
  [
    'Mozilla/5.0 (Windows NT 10.0) AppleWebKit/537.36 Chrome/130.0 Safari/537.36 Edg/130.0',
    'Edge on Windows',
    'computer',
  ],
  [
    'Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Version/18.0 Mobile/15E148 Safari/604.1',
    'Safari on iPhone',
    'phone',
  ],
  ['Mozilla/5.0 (Linux; Android 10; K) Chrome/130.0 Mobile Safari/537.36', 'Chrome on Android', 'phone'],
  ['curl/8.5.0', 'curl', 'program'],
  [null, 'Unknown device', 'program'],
])('calls %s %s', (userAgent, name, kind) => expect(deviceOf(userAgent)).toEqual({ name, kind }));
