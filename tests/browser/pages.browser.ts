import './suites/pages.ts';
import './suites/links.ts';
