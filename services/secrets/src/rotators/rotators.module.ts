import { Module } from '@nestjs/common';
import { VaultModule } from '../vault/vault.module.js';
import { Configurer } from './configurer.service.js';
import { Methods } from './methods/methods.service.js';
import { Outcomes } from './outcomes.service.js';
import { RotationStore } from './rotations.store.js';
import { RotatorAccess } from './rotator-access.service.js';
import { RotatorList } from './rotator-list.service.js';
import { RotatorSetup } from './rotator-setup.service.js';
import { RotatorVault } from './rotator-vault.js';
import { RotatorHandlers } from './rotators.handlers.js';
import { Rotators } from './rotators.service.js';
import { RotatorStore } from './rotators.store.js';
import { RotatorWorker } from './rotators.worker.js';
import { Steps } from './steps.service.js';

@Module({
  imports: [VaultModule],
  controllers: [RotatorHandlers],
  providers: [
    RotatorList,
    ...[RotatorStore, RotationStore, RotatorVault],
    ...[Configurer, Methods, Outcomes, Steps, RotatorWorker],
    ...[RotatorAccess, RotatorSetup, Rotators],
  ],
})
export class RotatorsModule {}
