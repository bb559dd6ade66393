import type { Route } from './kit/route.ts';

export const backupExportRoutes: Route[] = [];
