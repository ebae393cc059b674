# The keys that each file under configs/ had in format 1. They always count in a run's name.
# Never add to this list: see names.py.
main:
  {Q, seed, transform, dataset, kernel, inference,
   fit: {iterations, restarts, draws, finalists, tolerance, nugget, prior, anchor}}
inference/auto: {solver, block, neighbours, blocks}
dataset/changepoint: {_target_, series, points}
dataset/chirp: {_target_, noise_variance, train_size, test_size}
dataset/climate: {_target_, start, days, train_size, stations, folder}
dataset/jura_cadmium: {_target_, metal, others, train_size, test_size}
dataset/jura_copper: {_target_, metal, others, train_size, test_size}
dataset/lst: {_target_, months, ahead, start, box, folder}
dataset/lst_gaps: {_target_, stride}
dataset/synthetic: {_target_, delay, noise, frequency, scale, train_size, test_size}
dataset/texture_metal: {_target_, texture, path, size}
dataset/texture_wood: {_target_, texture, path, size}
kernel/auto_gpflow: {_target_, candidates}
kernel/block_sm: {_target_}
kernel/bsm: {_target_}
kernel/changepoint_block: {_target_, tethered, regimes, softness, rank}
kernel/changepoint_gaussian: {_target_, tethered, regimes, rank}
kernel/conv: {_target_}
kernel/csm: {_target_, envelope, rank}
kernel/ellipsoid: {_target_, rank, delay, phase}
kernel/gsm: {_target_, prior_lengthscale, weight_deviation, lengthscale_deviation, frequency_deviation}
kernel/igp: {_target_, envelope}
kernel/imc: {_target_, envelope, rank}
kernel/lmc: {_target_, envelope, rank}
kernel/matern: {_target_, nu, learn_nu}
kernel/minecraft: {_target_, rank, delay, phase}
kernel/mosm: {_target_}
kernel/mosm_t: {_target_, nu, learn_nu}
kernel/se: {_target_, envelope}
kernel/slfm: {_target_, envelope}
kernel/sm: {_target_, envelope}
kernel/sm_lmc: {_target_, envelope, rank}
kernel/ss: {_target_}
