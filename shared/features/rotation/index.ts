/** Replaces an app's password in Entra and in Key Vault. */
import type { Feature } from '../../runs/feature.ts';
import { credentialRotate } from './rotate.ts';

export type { RotationParameters } from './rotation.ts';

export const rotationFeature: Feature = { operations: [credentialRotate] };
