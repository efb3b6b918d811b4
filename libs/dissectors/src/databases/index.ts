export { mysql } from './mysql/mysql.ts';
export { pgsql } from './pgsql/pgsql.ts';
export { resp } from './resp.ts';
