from concurrent.futures import ThreadPoolExecutor

from tptwidgets._base.threads import _controller, single_threaded


def blas_threads():
    return {each.num_threads for each in _controller().lib_controllers}


def test_the_limit_holds_and_is_lifted_whichever_thread_comes_first():
    with _controller().limit(limits=2), ThreadPoolExecutor(1) as other:
        before = blas_threads()
        for _ in range(2):
            other.submit(single_threaded.__enter__).result()
            with single_threaded:
                other.submit(single_threaded.__exit__).result()
                assert blas_threads() == {1}
            assert blas_threads() == before
            with single_threaded:
                other.submit(single_threaded.__enter__).result()
            other.submit(single_threaded.__exit__).result()
            assert blas_threads() == before
