import { buildIfStale } from './bundle.ts';
import { BUNDLES } from './bundles.ts';

await Promise.all(
  BUNDLES.map(async (bundle) => {
    try {
      // On stderr, because `npm pack` runs this and prints the tarball's name on stdout.
      if (await buildIfStale(bundle)) console.error(`Built ${bundle.output}`);
    } catch (error) {
      console.error(`Could not build ${bundle.output}. ${String(error)}`);
      process.exitCode = 1;
    }
  }),
);
