import { log, messageOf, SettingsError } from '#lib/runtime';
import { destroyFolder, MIB, Workspace } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import { accessSync, constants, mkdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Brief } from '../engine/state.js';
import { OrchestratorSettings } from '../settings.js';

/** Whose work it is. */
export interface Visitor {
  userId?: string;
  agentId?: string;
}

/**
 * Replicas must share this folder. It holds `WORKFORCE`, `private/WORKFORCE/USER`, `solo/AGENT/USER` and
 * `skills/AGENT`, by their ids. A private area lies beside the shared one and not in it, so nothing that is given the
 * shared one has to hide it.
 */
@Injectable()
export class Workspaces {
  private readonly root: string;
  private readonly maxBytes: number;

  constructor({ RETINUE_WORKSPACE_DIR: folder, RETINUE_WORKSPACE_MAX_MB: megabytes }: OrchestratorSettings) {
    this.maxBytes = megabytes * MIB;
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      accessSync(folder, constants.W_OK);
      this.root = realpathSync(folder);
    } catch (error) {
      throw new SettingsError(
        `The setting RETINUE_WORKSPACE_DIR must be a folder that can be written: ${messageOf(error)}.`,
      );
    }
    if (statSync(this.root).mode & constants.S_IXOTH) {
      log.warn(
        'Every user of this machine can enter RETINUE_WORKSPACE_DIR, and so run a set-user-id file that a command leaves there. Give the folder mode 700',
      );
    }
  }

  /** Without a user, it has no private area. */
  of(workforceId: string, { userId, agentId }: Visitor = {}): Workspace {
    return new Workspace(join(this.root, workforceId), {
      private: userId && join(this.root, 'private', workforceId, userId),
      agentSkills: agentId && this.skillsFolder(agentId),
      maxBytes: this.maxBytes,
    });
  }

  /** Where an agent works alone. Both areas are that user's, so nothing passes from one person's talk to another's. */
  ofSolo(agentId: string, userId: string): Workspace {
    const folder = join(this.root, 'solo', agentId, userId);
    return new Workspace(join(folder, 'work'), {
      private: join(folder, 'home'),
      agentSkills: this.skillsFolder(agentId),
      maxBytes: this.maxBytes,
    });
  }

  ofExecution({ workforce_id: id, team, starter }: Brief, visitor?: Visitor): Workspace {
    return team.solo ? this.ofSolo(id, starter.user_id) : this.of(id, visitor);
  }

  /** An agent's skills as a workspace of their own, in which they can be changed. */
  skillsOf(agentId: string): Workspace {
    return new Workspace(this.skillsFolder(agentId), { maxBytes: this.maxBytes });
  }

  async destroy(workforceId: string): Promise<void> {
    await destroyFolder(join(this.root, 'private', workforceId));
    await destroyFolder(join(this.root, workforceId));
  }

  async destroyOfAgent(agentId: string): Promise<void> {
    await destroyFolder(join(this.root, 'solo', agentId));
    await destroyFolder(this.skillsFolder(agentId));
  }

  private skillsFolder(agentId: string): string {
    return join(this.root, 'skills', agentId);
  }
}
