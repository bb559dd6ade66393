import type { Engine } from '../../runs/engine.ts';
import { Outbox } from './outbox.ts';

export interface WebhookServices extends Engine {
  outboxOf(workspace: string): Outbox;
}
