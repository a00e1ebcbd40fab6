import { ApiError } from '#lib/client';

/** The API said no, and would say so again. After any other failure, the same may be tried once more. */
export const isRefusal = (error: unknown): error is ApiError =>
  error instanceof ApiError && error.status < 500 && error.status !== 401 && error.status !== 429;

/** Something that the person is told, and after which nothing has changed. */
export class Misunderstanding extends Error {}
