import { BadFile, readSettingFile } from '#lib/runtime';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Address, passwordIn, type Server } from './addresses.js';

export interface FilesOptions extends Partial<Record<Server, string>> {
  out: string;
  readable?: boolean;
  /** As `RETINUE_EXTENSIONS` names them. Those of earlier runs stay. */
  addExtensions?: string;
  removeExtension?: string[];
}

const MAX_FILE_BYTES = 1024 * 1024;

// It starts with a letter, or nats-server would read a number.
export const newPassword = (): string => `r${randomBytes(24).toString('hex')}`;

/** Every file is worked out before one is written, so a damaged one stops the run with nothing changed. */
export class Plan {
  readonly files = new Map<string, string>();
  readonly removals: string[] = [];

  constructor(readonly options: FilesOptions) {}

  has(file: string): boolean {
    return existsSync(join(this.options.out, file));
  }

  namesIn(folder: string): string[] {
    return this.has(folder) ? readdirSync(join(this.options.out, folder)) : [];
  }

  read(file: string): string | undefined {
    try {
      return this.has(file) ? readSettingFile(join(this.options.out, file), MAX_FILE_BYTES) : undefined;
    } catch (error) {
      throw error instanceof BadFile ? this.damaged(file, 'cannot be read as text') : error;
    }
  }

  /** Keeps the file, or makes it. */
  keep(file: string, make: () => string): void {
    if (this.read(file) === '') throw this.damaged(file, 'is empty');
    if (!this.has(file)) this.files.set(file, make());
  }

  /** The one given, else that of the last run, else this machine. */
  address(server: Server, files: string[]): Address {
    const given = this.options[server];
    if (given === undefined) {
      const known = files.map((file) => Address.parse(server, this.read(file) ?? '')).find(Boolean);
      return known ?? Address.local(server);
    }
    const address = given.includes('@') ? undefined : Address.parse(server, given);
    if (!address) throw new Error(`--${server} must be HOST:PORT, or a URL with no user or password.`);
    return address;
  }

  /** The password in a file that holds a URL, or a new one. The rest of a kept URL changes only if an address is given. */
  password(server: Server, file: string, url: (password: string) => string): string {
    const kept = this.read(file);
    const password = kept === undefined ? newPassword() : passwordIn(server, kept);
    if (!password) throw this.damaged(file, 'does not hold a URL with a password');
    // The servers' own files have their own rules for quoting.
    if (!/^[!#-[\]-~]+$/.test(password))
      throw this.damaged(file, 'has a password with a space, quote or other odd sign');
    if (kept === undefined || this.options[server] !== undefined) this.files.set(file, url(password));
    return password;
  }

  private damaged(file: string, fault: string): Error {
    return new Error(`${join(this.options.out, file)} ${fault}. Restore it, or remove it to have a new one made.`);
  }
}
