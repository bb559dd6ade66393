import './suites/journey.ts';
import './suites/manage.ts';
import './suites/sign-in.ts';
