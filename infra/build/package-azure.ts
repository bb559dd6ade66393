import { join } from 'node:path';
import { writeAzurePackage } from './azure-package.ts';
import { PROJECT_ROOT } from './bundles.ts';

const dist = join(PROJECT_ROOT, 'dist');
console.log(`Wrote ${await writeAzurePackage(join(dist, 'app.mjs'), join(dist, 'azure'))}`);
