import { operations } from '../../shared/app.ts';

/** The build puts the list itself here, so that the command need not load the app to start. */
export const operationCommands: readonly (readonly [command: string, type: string])[] =
  operations.flatMap((one) =>
    one.needsProvider && !one.oneOff ? [[one.command ?? one.type, one.type] as const] : [],
  );
