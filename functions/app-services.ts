import { createServices, type Services } from '../shared/app.ts';
import { parseSettings } from '../shared/core/settings.ts';
import { cutoverBackfill } from './backfill/operation.ts';

let services: Services | undefined;

/** Built on first use, so that the host can index the functions even when a setting is wrong. */
export function appServices(): Services {
  return (services ??= createServices(parseSettings(process.env), [cutoverBackfill]));
}
