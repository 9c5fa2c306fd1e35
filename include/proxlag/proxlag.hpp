#pragma once

#include "proxlag/catalogue.hpp"
#include "proxlag/function_problem.hpp"
#include "proxlag/solver.hpp"
