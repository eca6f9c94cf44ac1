"""Gaussian process models of one output each. They know nothing of proposing candidates.

    with one_thread():
        model = fit(space, space.encode(x), values, noisy=False)
        posterior, quality = model.posterior(space.encode(new)), model.r_squared()

A line imports only from the lines below it.

sensitivity, smoothing      Sobol indices; estimates in the place of noisy values
model                       `fit` and `Model`; `Hyperparameters`, for those who fit again and again
posterior                   what a model says of an output
gaussian_process, threads   the features, the kernel and its prior; one thread for the linear algebra
"""
