export { urlencodedForm } from './bodies/form.ts';
export { json } from './bodies/json.ts';
export { media } from './bodies/media.ts';
export { textLines } from './bodies/text-lines.ts';
export { http, httpOverTls, ssdp } from './http/http.ts';
