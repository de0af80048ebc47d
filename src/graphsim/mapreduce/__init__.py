"""All that is peculiar to mrjob: the base jobs, block records, routing, shipping and the runners' guards."""

from graphsim.mapreduce.importing import import_mrjob

import_mrjob()
