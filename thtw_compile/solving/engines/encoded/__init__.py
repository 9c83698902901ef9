"""The engines that call a solver of SAT, MaxSAT, SMT or ASP."""
