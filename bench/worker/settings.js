/** The contender, its case's settings and its server's address, from the parent process. */
export const settings = JSON.parse(process.argv[3]);
