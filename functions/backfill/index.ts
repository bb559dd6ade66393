import type { Operation } from '../../shared/operations/operation.ts';
import type { Route } from '../http/kit/route.ts';

export const backfillOperations: readonly Operation[] = [];
export const backfillRoutes: Route[] = [];
