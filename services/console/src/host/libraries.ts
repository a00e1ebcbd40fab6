// What an extension may import from the packages that must exist once in a tab. React itself is lent whole.
export { ApiError } from '#lib/client';
export {
  keepPreviousData,
  useInfiniteQuery,
  useMutation,
  useQueries,
  useQuery,
  useQueryClient,
} from '@tanstack/react-query';
export { createPortal, flushSync } from 'react-dom';
export { Link, Navigate, useBlocker, useLocation, useNavigate, useParams, useSearchParams } from 'react-router';
