import { copyFile, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { buildIfStale, type Bundle } from '../../infra/build/bundle.ts';
import { BUNDLES, PROJECT_ROOT } from '../../infra/build/bundles.ts';
import { writeTrustFile } from '../../infra/local/trust-file.ts';
import { createCertificate } from '../../infra/local/standins/certificate.ts';

/** Gives this test run its own copy of the bundles, which a later build cannot change. */
export default async function setup() {
  // Inside node_modules, so that the copies still find Azurite.
  const cache = join(PROJECT_ROOT, 'node_modules/.cache/tenantops');
  await mkdir(cache, { recursive: true });
  const runDir = await mkdtemp(join(cache, 'test-run-'));
  await Promise.all(BUNDLES.map((bundle) => copyBundle(bundle, runDir)));
  process.env.TENANTOPS_DIST_DIR = runDir;

  // Node reads NODE_EXTRA_CA_CERTS as it starts, so the workers' certificate is made beforehand.
  process.env.TENANTOPS_TEST_TLS_DIR = join(runDir, 'tls');
  const { cert } = await createCertificate(process.env.TENANTOPS_TEST_TLS_DIR);
  const trustFile = join(runDir, 'trusted-certificates.pem');
  await writeTrustFile(trustFile, cert);
  process.env.NODE_EXTRA_CA_CERTS = trustFile;

  return () => rm(runDir, { recursive: true, force: true });
}

/** A bundle that does not build fails the tests that start it, with the reason, and no others. */
async function copyBundle(bundle: Bundle, runDir: string) {
  const copy = join(runDir, basename(bundle.output));
  try {
    await buildIfStale(bundle);
    await copyFile(join(bundle.root, bundle.output), copy);
  } catch (error) {
    const message = `Could not build ${bundle.output}. ${String(error)}`;
    console.error(`${message}\nEvery test that starts this bundle will fail.`);
    await writeFile(copy, `throw new Error(${JSON.stringify(message)});`);
  }
}
