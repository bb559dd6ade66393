import type { RunObserver } from './engine.ts';
import type { Operation } from './operation.ts';
import type { RetentionTask } from './retention/pass.ts';
import type { RunServices } from './services.ts';

/** What a feature gives the engine. `Services` is what it needs in return. */
export interface Feature<Services = RunServices> {
  readonly operations?: readonly Operation<Services>[];
  readonly observers?: readonly RunObserver<Services>[];
  readonly retention?: readonly RetentionTask<Services>[];
}
