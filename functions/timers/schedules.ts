export const registered = false;
