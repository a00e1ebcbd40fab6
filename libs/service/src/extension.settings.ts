import { setting, settingsOf } from '#lib/runtime';

/** Every extension can inject these. */
export class ExtensionSettings extends settingsOf({
  RETINUE_PUBLIC_URL: setting.url('http', 'https').optional().describe('The address that users reach, for links.'),
  RETINUE_GATEWAY_URL: setting
    .url('http', 'https')
    .optional()
    .describe(
      "Where the extension reaches the gateway, to call the API with a user's token. By default the public URL.",
    ),
}) {}

/** The public URL with no slash at its end, for a path to follow. */
export const publicBaseOf = ({ RETINUE_PUBLIC_URL: url }: ExtensionSettings): string | undefined =>
  url?.replace(/\/+$/, '');
