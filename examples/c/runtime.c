/* The outside functions, for code that runs here. A proof takes them on trust. */
#include <math.h>

double (*round_decimal)(double, double); /* Python's, which compiler.py puts here */

double m_round(double x, double places) { return isfinite(x) ? round_decimal(x, places) : x; }
double m_pow(double x, double y) { return pow(x, y); }
double m_atan2(double y, double x) { return atan2(y, x); }
double m_fmod(double x, double y) { return fmod(x, y); }
double m_log(double x) { return log(x); }
double m_log10(double x) { return log10(x); }
double m_sin(double x) { return sin(x); }
double m_cos(double x) { return cos(x); }
double m_tan(double x) { return tan(x); }
double m_asin(double x) { return asin(x); }
double m_acos(double x) { return acos(x); }
double m_atan(double x) { return atan(x); }
