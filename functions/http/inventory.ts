import type { Route } from './kit/route.ts';

export const inventoryRoutes: Route[] = [];
